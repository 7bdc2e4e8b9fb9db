/* The numbers of the module's serial protocol. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define STX 0x02

/* The sequence code, a message's second byte. */
#define SEQUENCE_LENGTH	  0x0F
#define SEQUENCE_NUMBER	  0x70
#define SEQUENCE_FROM_CAN 0x90
#define SEQUENCE_FROM_LIN 0xA0

#define PARAMETERS_MAX	 15
#define COMMAND_OVERHEAD 4 /* STX, sequence code, control code, checksum */
#define MESSAGE_OVERHEAD 3 /* the module's messages have no control code */
#define MESSAGE_MAX	 (PARAMETERS_MAX + COMMAND_OVERHEAD)

/* The control code, a command's third byte. */
#define CONTROL_COMMAND	  0x3F
#define CONTROL_CAN_WRITE 0x41
#define CONTROL_LIN_WRITE 0x81

#define CAN_INFO_EXTENDED 0x80
#define CAN_INFO_REMOTE	  0x40
#define CAN_INFO_ERROR	  0x20
#define CAN_INFO_RESERVED 0x30
#define CAN_INFO_LENGTH	  0x0F

#define LIN_INFO_RESPONSE 0x80
#define LIN_INFO_ERROR	  0x40

#define FORWARD_TO_CAN		 0x01
#define FORWARD_TO_LIN		 0x02
#define FORWARD_TO_SERIAL	 0x04
#define FORWARD_ERRORS_TO_CAN	 0x40
#define FORWARD_ERRORS_TO_SERIAL 0x80

/* Flags in the CAN ID offset and in the CAN ID for slave activation. */
#define ID_EXTENDED 0x80000000U
#define ID_ENABLED  0x40000000U

enum result {
	RESULT_OK = 0x00,
	RESULT_INVALID_CHECKSUM = 0x01,
	RESULT_OVERRUN = 0x02,
	RESULT_INVALID_MASK = 0x03,
	RESULT_NOT_POSSIBLE = 0x04,
	RESULT_OUT_OF_RANGE = 0x05,
	RESULT_NO_SCHEDULE = 0x06,
	RESULT_INVALID_ARGUMENT = 0x07,
	RESULT_NOT_SUPPORTED = 0x09,
	RESULT_ACTIVE_MASTER = 0x0B,
	RESULT_INVALID_TIMESTAMP = 0x0C,
};

enum can_report_flag {
	CAN_REPORT_BUS_OFF = 0x01,
	CAN_REPORT_PASSIVE = 0x02,
	CAN_REPORT_ACTIVE = 0x04,
};

enum lin_error {
	LIN_NO_ERROR = 0x00,
	LIN_OVERFLOW = 0x01,
	LIN_BAD_STOP_BIT = 0x02,
	LIN_BAD_BREAK = 0x03,
	LIN_BAD_SYNC = 0x04,
	LIN_BAD_PARITY_0 = 0x05,
	LIN_BAD_PARITY_1 = 0x06,
	LIN_BIT_ERROR = 0x07,
	LIN_BAD_CHECKSUM = 0x08,
	LIN_FRAME_TIMEOUT = 0x09,
	LIN_NO_RESPONSE = 0x0A,
	LIN_WAKE_UP = 0x0C,
	LIN_SHORT_TO_POWER = 0x0D,
	LIN_SLOT_TOO_SHORT = 0x0E,
	LIN_CONFIGURED = 0x0F, /* seen on a real module; the document gives it no meaning */
	LIN_SHORT_TO_GROUND = 0x12,
};

/* The checksum that belongs at the end of a message of this size. */
static inline uint8_t message_checksum(const uint8_t *message, size_t size)
{
	uint8_t sum = 0;

	for (size_t i = 1; i < size - 1; i++)
		sum ^= message[i];
	return sum;
}
