/* The bit fields of the serial protocol, for the framing and the messages. */
#pragma once

/* The sequence code, which follows STX */
#define SC_FORWARDED	0x80
#define SC_NUMBER_SHIFT 4
#define SC_NUMBER_MASK	0x07
#define SC_COUNT_MASK	0x0F

/* The first parameter of a CAN message */
#define CAN_INFO_EXTENDED 0x80
#define CAN_INFO_REMOTE	  0x40
#define CAN_INFO_ERROR	  0x20
#define CAN_INFO_RESERVED 0x10
#define CAN_INFO_LENGTH	  0x0F

#define CAN_ID_SIZE(info) ((info)&CAN_INFO_EXTENDED ? 4U : 2U)
#define CAN_ERROR_PARAMS  5

/* The first parameter of a LIN message */
#define LIN_INFO_RESPONSE 0x80
#define LIN_INFO_ERROR	  0x40
#define LIN_INFO_ID	  0x3F
